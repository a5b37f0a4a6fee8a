function varargout = flipud(varargin)
[varargout{1:nargout}] = on_entries('flipud', varargin{:});
end
