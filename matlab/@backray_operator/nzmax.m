function varargout = nzmax(varargin)
[varargout{1:nargout}] = on_entries('nzmax', varargin{:});
end
