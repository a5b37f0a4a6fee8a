function varargout = reshape(varargin)
[varargout{1:nargout}] = on_entries('reshape', varargin{:});
end
