function varargout = logical(varargin)
[varargout{1:nargout}] = on_entries('logical', varargin{:});
end
