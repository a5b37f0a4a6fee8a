function varargout = any(varargin)
[varargout{1:nargout}] = on_entries('any', varargin{:});
end
