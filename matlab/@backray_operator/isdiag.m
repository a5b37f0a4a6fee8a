function varargout = isdiag(varargin)
[varargout{1:nargout}] = on_entries('isdiag', varargin{:});
end
