# Run as a script: has each command in the folder COMMANDS write its manual page into PAGES.
function(write_page name command)
  execute_process(COMMAND ${COMMANDS}/${command} ${ARGN} --manual-page
    OUTPUT_FILE ${PAGES}/${name}.1 COMMAND_ERROR_IS_FATAL ANY)
endfunction()

file(REMOVE_RECURSE ${PAGES})
file(MAKE_DIRECTORY ${PAGES})
foreach(command mupi mupirun mupicc mupicxx mupifort)
  write_page(${command} ${command})
endforeach()
execute_process(COMMAND ${COMMANDS}/mupi --completions OUTPUT_VARIABLE lines COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "[a-z]+" subcommands "${lines}")
foreach(subcommand ${subcommands})
  write_page(mupi-${subcommand} mupi ${subcommand})
endforeach()
