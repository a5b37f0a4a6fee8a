function varargout = power(varargin)
[varargout{1:nargout}] = on_entries('power', varargin{:});
end
