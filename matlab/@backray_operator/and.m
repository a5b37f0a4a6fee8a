function varargout = and(varargin)
[varargout{1:nargout}] = on_entries('and', varargin{:});
end
