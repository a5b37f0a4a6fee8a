function varargout = ne(varargin)
[varargout{1:nargout}] = on_entries('ne', varargin{:});
end
