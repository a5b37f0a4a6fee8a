function varargout = isfinite(varargin)
[varargout{1:nargout}] = on_entries('isfinite', varargin{:});
end
