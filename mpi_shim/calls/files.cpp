// Opening and closing files, and their sizes, views, pointers and hints.
#include <dlfcn.h>

#include <string>
#include <string_view>

#include "mpi_shim/error_handlers.hpp"
#include "mpi_shim/kinds/datatype.hpp"
#include "mpi_shim/kinds/file.hpp"
#include "mpi_shim/kinds/group.hpp"
#include "mpi_shim/kinds/info.hpp"

namespace mupi::shim::calls {
namespace {

static_assert(io::mode::read_write == MPI_MODE_RDWR &&
              io::mode::sequential == MPI_MODE_SEQUENTIAL &&
              io::current_displacement == MPI_DISPLACEMENT_CURRENT);

void file_open(Member comm, std::string_view path, int access_mode, const Info& hints,
               MPI_File& handle) {
  handle = MPI_FILE_NULL;
  handle = Files::add(io::File(simulation(), comm, std::string(path), access_mode));
  inherit_error_handler(handle, MPI_FILE_NULL);
  add_hints(handle, hints);
}

void file_close(MPI_File& handle) {
  to_file(handle, "fh");
  Files::take(std::exchange(handle, MPI_FILE_NULL)).close();
}

void file_delete(std::string_view path, const Info& /*hints*/) {
  io::delete_file(simulation(), std::string(path));
}

void file_set_size(io::File& file, MPI_Offset size) { file.resize(size); }
void file_preallocate(io::File& file, MPI_Offset size) { file.preallocate(size); }
void file_get_size(io::File& file, MPI_Offset& size) { size = file.size(); }
void file_sync(io::File& file) { file.sync(); }

void file_get_amode(const io::File& file, int& access_mode) { access_mode = file.access_mode(); }
void file_get_group(const io::File& file, MPI_Group& group) { group = add_group(file.group()); }
void file_set_atomicity(io::File& file, bool atomic) { file.set_atomic(atomic); }
void file_get_atomicity(const io::File& file, int& atomic) { atomic = file.is_atomic() ? 1 : 0; }
void file_set_info(MPI_File handle, const Info& hints) { add_hints(handle, hints); }
void file_get_info(MPI_File handle, MPI_Info& hints) { hints = copy_of_hints(handle); }

void file_set_view(MPI_File handle, MPI_Offset displacement, const Datatype& etype,
                   const Datatype& filetype, const io::Representation& representation,
                   const Info& hints) {
  to_file(handle, "fh").set_view({displacement, etype, filetype, representation});
  add_hints(handle, hints);
}

void file_get_view(const io::File& file, MPI_Offset& displacement, MPI_Datatype& etype,
                   MPI_Datatype& filetype, char* representation) {
  const io::View& view = file.view();
  displacement = view.displacement();
  etype = export_datatype(view.etype());
  filetype = export_datatype(view.filetype());
  write_string(view.representation().name(), representation, MPI_MAX_DATAREP_STRING);
}

void file_get_type_extent(const io::File& file, const Datatype& type, MPI_Aint& extent) {
  extent = file.view().representation().in_file(type)->extent();
}

void file_get_byte_offset(const io::File& file, MPI_Offset offset, MPI_Offset& bytes) {
  bytes = file.view().file_offset(file.view().position_of(offset));
}

void file_seek(io::File& file, MPI_Offset offset, io::Whence whence) { file.seek(offset, whence); }
void file_seek_shared(io::File& file, MPI_Offset offset, io::Whence whence) {
  file.seek_shared(offset, whence);
}
void file_get_position(const io::File& file, MPI_Offset& offset) { offset = file.position(); }
void file_get_position_shared(io::File& file, MPI_Offset& offset) {
  offset = file.shared_position();
}

// Fortran's MPI_CONVERSION_FN_NULL is a subroutine in libmpi.
MPI_Datarep_conversion_function* conversion_or_null(MPI_Datarep_conversion_function* function) {
  return reinterpret_cast<void*>(function) == dlsym(RTLD_DEFAULT, "mpi_conversion_fn_null_")
             ? nullptr
             : function;
}

void register_datarep(std::string_view name, MPI_Datarep_conversion_function* read,
                      MPI_Datarep_conversion_function* write, MPI_Datarep_extent_function* extent,
                      void* extra_state) {
  register_representation(name, {conversion_or_null(read), conversion_or_null(write), extent,
                                 extra_state, calling_language()});
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/files.inc"
