function varargout = rank(varargin)
[varargout{1:nargout}] = on_entries('rank', varargin{:});
end
