function varargout = bsxfun(varargin)
[varargout{1:nargout}] = on_entries('bsxfun', varargin{:});
end
