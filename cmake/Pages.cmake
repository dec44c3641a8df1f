# espalier_embed_page(TARGET PAGE) lets the target's sources include "PAGE_page.inc": apps/web/PAGE as
# one string literal of HTML, up to the end of its body.
function(espalier_embed_page target page)
  find_program(ESPALIER_ESBUILD esbuild REQUIRED)
  set(web ${PROJECT_SOURCE_DIR}/apps/web)
  set(bundler ${PROJECT_SOURCE_DIR}/cmake/BundlePage.cmake)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/pages/${page}_page.inc)
  file(GLOB_RECURSE assets CONFIGURE_DEPENDS ${web}/*.js ${web}/*.css ${web}/*.html)
  add_custom_command(OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DESBUILD=${ESPALIER_ESBUILD} -DWEB=${web} -DPAGE=${page}
            -DOUTPUT=${output} -P ${bundler}
    DEPENDS ${assets} ${bundler}
    COMMENT "Bundling the ${page} page"
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/pages)
endfunction()
