function varargout = qr(varargin)
[varargout{1:nargout}] = on_entries('qr', varargin{:});
end
