function varargout = kron(varargin)
[varargout{1:nargout}] = on_entries('kron', varargin{:});
end
