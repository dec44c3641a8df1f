# cmake -DFOLDER=examples -DFILES=a.json|b/c.csv -DOUTPUT=FILE -P embed_examples.cmake
# Writes each file as a C++ initializer: {"PATH", {"BYTES", SIZE}},
string(REPLACE "|" ";" files "${FILES}")
set(text "")
foreach(path IN LISTS files)
  file(READ "${FOLDER}/${path}" bytes HEX)
  file(SIZE "${FOLDER}/${path}" size)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND text "{\"${path}\", {\"${bytes}\", ${size}}},\n")
endforeach()
file(WRITE "${OUTPUT}" "${text}")
