! Reads an .inp or GraphML file, sizes its pipes, and finds the junction with the least to spare.
!
!   size_network NETWORK SEED MEMORY_BYTES
program size_network
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  use hydrogen
  implicit none

  ! Each object lives in a block of ours, which must stay in place: hence `target`.
  integer(c_int64_t), allocatable, target :: network_block(:), skeleton_block(:), &
    problem_block(:), search_block(:), worker_block(:), evaluator_block(:)
  type(c_ptr) :: network, skeleton, problem, search, worker, evaluator
  integer(c_size_t) :: bytes
  integer(c_int32_t) :: nodes, links, outcome
  integer(c_int32_t), allocatable :: design(:)
  real(c_double), allocatable :: diameters_m(:), margins_m(:)
  real(c_double) :: cost, violation
  character(len=256) :: id

  if (command_argument_count() /= 3) call fail('usage: size_network NETWORK SEED MEMORY_BYTES')
  call read_network()
  allocate (design(links), diameters_m(links), margins_m(nodes))

  ! With 0 pipe types the three arrays are not read, and the built-in catalogue serves.
  call check(hydrogen_problem_size(skeleton, 0, 0, bytes))
  call check(hydrogen_problem_init(reserve(problem_block), bytes, skeleton, [0d0], [0d0], [0d0], &
    0, 0, problem))
  call check(hydrogen_problem_set_int(problem, HYDROGEN_SETTING_SEED, number(2)), problem)
  call check(hydrogen_problem_set_int(problem, HYDROGEN_SETTING_MEMORY_BYTES, number(3)), problem)

  call check(hydrogen_search_size(problem, bytes))
  call check(hydrogen_search_init(reserve(search_block), bytes, problem, search))
  call check(hydrogen_worker_size(search, bytes))
  call check(hydrogen_worker_init(reserve(worker_block), bytes, search, worker))
  outcome = HYDROGEN_RUNNING
  do while (outcome /= HYDROGEN_FINISHED)
    call check(hydrogen_search_run(search, worker, 1000_c_int64_t, outcome), search)
  end do
  call check(hydrogen_search_get_design(search, design, links))
  call check(hydrogen_search_get_real(search, HYDROGEN_SEARCH_COST, cost))

  call check(hydrogen_search_get_real(search, HYDROGEN_SEARCH_VIOLATION, violation))
  if (violation > 0) call fail('no design keeps the limits')
  call check(hydrogen_problem_get_sized_values(problem, HYDROGEN_LINK_DIAMETER_M, design, links, &
    diameters_m))
  print '(a, f0.2)', 'cost ', cost
  print '(a, *(1x, i0))', 'diameters_mm', nint(1000 * diameters_m)

  ! With an index base of 1, a place in a Fortran array is the library's index too.
  call check(hydrogen_evaluator_size(problem, bytes))
  call check(hydrogen_evaluator_init(reserve(evaluator_block), bytes, problem, evaluator))
  call check(hydrogen_evaluator_get_margins(evaluator, HYDROGEN_MARGIN_MIN_PRESSURE_M, design, &
    links, margins_m, nodes), evaluator)
  call check(hydrogen_network_get_id(network, HYDROGEN_ITEM_NODE, minloc(margins_m, 1), id, &
    len(id, c_size_t)))
  print '(2a)', 'tightest ', hydrogen_trim(id)

contains

  integer(c_int64_t) function number(position)
    integer, intent(in) :: position
    character(len=32) :: word
    integer :: status
    call get_command_argument(position, word)
    read (word, *, iostat=status) number
    if (status /= 0) call fail(trim(word) // ': not a whole number')
  end function

  include 'example.inc'
end program
