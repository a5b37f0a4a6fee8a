function varargout = max(varargin)
[varargout{1:nargout}] = on_entries('max', varargin{:});
end
