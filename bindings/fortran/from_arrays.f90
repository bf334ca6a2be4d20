! Builds a network from arrays, solves it, and judges a batch of designs, as an optimiser of your own
! would.
program from_arrays
  use, intrinsic :: iso_c_binding
  use hydrogen
  implicit none

  integer, parameter :: nodes = 5, pipes = 5, types = 3, batch = 3
  ! Node 1 is the reservoir.
  real(c_double), parameter :: elevation_m(nodes) = [70, 22, 25, 20, 24]
  real(c_double), parameter :: demand_m3s(nodes) = [0, 10, 15, 12, 20] / 1d3
  real(c_double), parameter :: length_m(pipes) = [800, 500, 450, 600, 400]
  integer(c_int32_t), parameter :: from(pipes) = [1, 2, 2, 3, 4], to(pipes) = [2, 3, 4, 5, 5]
  real(c_double), parameter :: diameter_m(types) = [0.10d0, 0.15d0, 0.25d0]
  real(c_double), parameter :: roughness(types) = 130, cost_per_m(types) = [28, 44, 85]
  ! A design is a column, with the index of a type for each pipe.
  integer(c_int32_t), parameter :: designs(pipes, batch) = &
    reshape([3, 3, 3, 3, 3, 3, 2, 2, 1, 2, 2, 1, 1, 1, 1], [pipes, batch])

  ! Static blocks serve too: an _init call refuses one that is too small.
  integer(c_size_t), parameter :: bytes = 16384
  integer(c_int64_t), target, save :: blocks(bytes / 8, 5)
  type(c_ptr) :: network, skeleton, solver, problem, evaluator
  integer(c_int32_t) :: capacity(0:HYDROGEN_CAPACITY_LENGTH - 1), outcome, i
  real(c_double) :: pressures_m(nodes), costs(batch), violations(batch), resiliences(batch)

  capacity = 0
  capacity(HYDROGEN_ITEM_NODE) = nodes
  capacity(HYDROGEN_ITEM_LINK) = pipes
  call check(hydrogen_network_init(c_loc(blocks(1, 1)), bytes, capacity, size(capacity), 1, network))
  call check(hydrogen_network_add_reservoir(network, 'source' // c_null_char, elevation_m(1)))
  do i = 2, nodes
    call check(hydrogen_network_add_junction(network, id('J', i), elevation_m(i)))
    call check(hydrogen_network_add_demand(network, i, demand_m3s(i), HYDROGEN_NONE))
  end do
  do i = 1, pipes
    call check(hydrogen_network_add_pipe(network, id('P', i), from(i), to(i), length_m(i), 0.25d0, 130d0))
  end do

  call check(hydrogen_skeleton_init(c_loc(blocks(1, 2)), bytes, network, skeleton))
  call check(hydrogen_solver_init(c_loc(blocks(1, 3)), bytes, skeleton, solver))
  call check(hydrogen_solver_solve(solver, outcome))
  if (outcome /= HYDROGEN_SOLVED) error stop 'no solution'
  call check(hydrogen_solver_get_values(solver, HYDROGEN_NODE_PRESSURE_M, 1, nodes, pressures_m))
  print '(a, *(1x, f0.3))', 'pressures (m):', pressures_m(2:)

  call check(hydrogen_problem_init(c_loc(blocks(1, 4)), bytes, skeleton, diameter_m, roughness, &
    cost_per_m, types, 0, problem))
  call check(hydrogen_evaluator_init(c_loc(blocks(1, 5)), bytes, problem, evaluator))
  call check(hydrogen_evaluator_run(evaluator, designs, pipes, batch, costs, violations, resiliences))
  do i = 1, batch
    print '(a, i0, a, i0, a, l1)', 'design ', i, ': cost ', nint(costs(i)), ', feasible ', violations(i) <= 0
  end do

contains

  function id(letter, number)
    character, intent(in) :: letter
    integer, intent(in) :: number
    character(len=16) :: id
    write (id, '(a, i0, a)') letter, number, c_null_char
  end function

  subroutine check(status)
    integer(c_int32_t), intent(in) :: status
    character(len=256) :: message
    if (status == HYDROGEN_OK) return
    if (hydrogen_message(c_null_ptr, status, message, len(message, c_size_t)) == HYDROGEN_OK) &
      print '(a)', hydrogen_trim(message)
    error stop
  end subroutine
end program
