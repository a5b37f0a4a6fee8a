function varargout = lu(varargin)
[varargout{1:nargout}] = on_entries('lu', varargin{:});
end
