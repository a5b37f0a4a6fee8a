function varargout = gt(varargin)
[varargout{1:nargout}] = on_entries('gt', varargin{:});
end
