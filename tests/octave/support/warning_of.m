function said = warning_of(call)
% The last warning of CALL, as 'identifier message'; or ''.
lastwarn('', '');
evalc('call();');
[message, identifier] = lastwarn();
said = strtrim([identifier ' ' message]);
end
