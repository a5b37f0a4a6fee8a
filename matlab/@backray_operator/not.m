function varargout = not(varargin)
[varargout{1:nargout}] = on_entries('not', varargin{:});
end
