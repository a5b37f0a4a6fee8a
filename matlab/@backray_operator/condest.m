function varargout = condest(varargin)
[varargout{1:nargout}] = on_entries('condest', varargin{:});
end
