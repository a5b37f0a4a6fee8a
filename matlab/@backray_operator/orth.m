function varargout = orth(varargin)
[varargout{1:nargout}] = on_entries('orth', varargin{:});
end
