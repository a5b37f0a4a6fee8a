function varargout = lt(varargin)
[varargout{1:nargout}] = on_entries('lt', varargin{:});
end
