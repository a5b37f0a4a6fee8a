function varargout = cond(varargin)
[varargout{1:nargout}] = on_entries('cond', varargin{:});
end
