function varargout = nnz(varargin)
[varargout{1:nargout}] = on_entries('nnz', varargin{:});
end
