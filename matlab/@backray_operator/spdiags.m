function varargout = spdiags(varargin)
[varargout{1:nargout}] = on_entries('spdiags', varargin{:});
end
