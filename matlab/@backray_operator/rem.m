function varargout = rem(varargin)
[varargout{1:nargout}] = on_entries('rem', varargin{:});
end
