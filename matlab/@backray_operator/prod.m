function varargout = prod(varargin)
[varargout{1:nargout}] = on_entries('prod', varargin{:});
end
