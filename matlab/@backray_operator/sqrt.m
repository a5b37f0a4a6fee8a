function varargout = sqrt(varargin)
[varargout{1:nargout}] = on_entries('sqrt', varargin{:});
end
