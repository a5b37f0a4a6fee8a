function varargout = diag(varargin)
[varargout{1:nargout}] = on_entries('diag', varargin{:});
end
