function varargout = min(varargin)
[varargout{1:nargout}] = on_entries('min', varargin{:});
end
