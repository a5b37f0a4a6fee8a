function varargout = null(varargin)
[varargout{1:nargout}] = on_entries('null', varargin{:});
end
