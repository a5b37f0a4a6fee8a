function varargout = dot(varargin)
[varargout{1:nargout}] = on_entries('dot', varargin{:});
end
