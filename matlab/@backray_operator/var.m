function varargout = var(varargin)
[varargout{1:nargout}] = on_entries('var', varargin{:});
end
