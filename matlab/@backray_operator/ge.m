function varargout = ge(varargin)
[varargout{1:nargout}] = on_entries('ge', varargin{:});
end
