function varargout = or(varargin)
[varargout{1:nargout}] = on_entries('or', varargin{:});
end
