function varargout = chol(varargin)
[varargout{1:nargout}] = on_entries('chol', varargin{:});
end
