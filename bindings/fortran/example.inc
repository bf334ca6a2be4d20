  ! What the examples share: files, memory and errors. It uses their variables.

  ! Reads the file of the first argument, counts its nodes and links, and makes its skeleton.
  subroutine read_network()
    character(len=:), allocatable :: text
    character(len=4096) :: path, log
    integer(c_size_t) :: length
    integer :: unit, status
    call get_command_argument(1, path)
    open (newunit=unit, file=path, access='stream', status='old', action='read', iostat=status)
    if (status /= 0) call fail(trim(path) // ': cannot be read')
    inquire (unit, size=length)
    allocate (character(len=length) :: text)
    read (unit) text
    close (unit)

    status = hydrogen_network_read_size(text, length, log, len(log, c_size_t), bytes)
    if (status == HYDROGEN_OK) status = hydrogen_network_read(reserve(network_block), bytes, &
      text, length, 1, log, len(log, c_size_t), network)
    if (status /= HYDROGEN_OK) call fail(trim(path) // ': ' // hydrogen_trim(log))
    write (error_unit, '(a)', advance='no') hydrogen_trim(log)
    call check(hydrogen_network_count(network, HYDROGEN_ITEM_NODE, nodes))
    call check(hydrogen_network_count(network, HYDROGEN_ITEM_LINK, links))
    call check(hydrogen_skeleton_size(network, bytes))
    call check(hydrogen_skeleton_init(reserve(skeleton_block), bytes, network, skeleton))
  end subroutine

  ! Makes `block` as large as the last _size call asked for. Its 8-byte words align it.
  type(c_ptr) function reserve(block)
    integer(c_int64_t), allocatable, target, intent(out) :: block(:)
    allocate (block(bytes / 8 + 1))
    reserve = c_loc(block)
  end function

  ! `handle` is the object that the call could change. It knows the cause of an error.
  subroutine check(status, handle)
    integer(c_int32_t), intent(in) :: status
    type(c_ptr), intent(in), optional :: handle
    type(c_ptr) :: asked
    character(len=256) :: message
    if (status == HYDROGEN_OK) return
    asked = c_null_ptr
    if (present(handle)) asked = handle
    if (hydrogen_message(asked, status, message, len(message, c_size_t)) /= HYDROGEN_OK) error stop
    call fail(hydrogen_trim(message))
  end subroutine

  subroutine fail(message)
    character(len=*), intent(in) :: message
    write (error_unit, '(a)') message
    stop 2
  end subroutine
