function varargout = find(varargin)
[varargout{1:nargout}] = on_entries('find', varargin{:});
end
