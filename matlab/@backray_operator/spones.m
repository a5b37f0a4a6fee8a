function varargout = spones(varargin)
[varargout{1:nargout}] = on_entries('spones', varargin{:});
end
