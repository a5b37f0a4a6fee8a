function varargout = eq(varargin)
[varargout{1:nargout}] = on_entries('eq', varargin{:});
end
