function varargout = imag(varargin)
[varargout{1:nargout}] = on_entries('imag', varargin{:});
end
