function varargout = svd(varargin)
[varargout{1:nargout}] = on_entries('svd', varargin{:});
end
