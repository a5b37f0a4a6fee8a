function varargout = sort(varargin)
[varargout{1:nargout}] = on_entries('sort', varargin{:});
end
