function varargout = sign(varargin)
[varargout{1:nargout}] = on_entries('sign', varargin{:});
end
