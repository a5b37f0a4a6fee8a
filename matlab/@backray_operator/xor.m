function varargout = xor(varargin)
[varargout{1:nargout}] = on_entries('xor', varargin{:});
end
