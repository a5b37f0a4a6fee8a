function varargout = expm(varargin)
[varargout{1:nargout}] = on_entries('expm', varargin{:});
end
