function varargout = ldivide(varargin)
[varargout{1:nargout}] = on_entries('ldivide', varargin{:});
end
