function stops = poll(~)
% The gateway calls this during long work: Ctrl-C only acts while the interpreter runs.
drawnow();
stops = false;
end
