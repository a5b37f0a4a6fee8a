function varargout = nonzeros(varargin)
[varargout{1:nargout}] = on_entries('nonzeros', varargin{:});
end
