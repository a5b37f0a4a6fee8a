function varargout = le(varargin)
[varargout{1:nargout}] = on_entries('le', varargin{:});
end
