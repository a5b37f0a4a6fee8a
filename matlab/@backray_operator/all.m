function varargout = all(varargin)
[varargout{1:nargout}] = on_entries('all', varargin{:});
end
