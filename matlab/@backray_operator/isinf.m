function varargout = isinf(varargin)
[varargout{1:nargout}] = on_entries('isinf', varargin{:});
end
