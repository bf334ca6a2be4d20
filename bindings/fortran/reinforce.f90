! Reinforces a town for growth, with a fire at each hydrant in turn, as c-examples/reinforce.c does.
!
!   reinforce NETWORK
program reinforce
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  use, intrinsic :: ieee_arithmetic, only: ieee_positive_inf, ieee_value
  use hydrogen
  implicit none

  integer(c_int64_t), allocatable, target :: network_block(:), skeleton_block(:), &
    problem_block(:), search_block(:), worker_block(:)
  type(c_ptr) :: network, skeleton, problem, search, worker
  integer(c_size_t) :: bytes
  integer(c_int32_t) :: nodes, links, node, link, outcome, room(0:3) = 0
  integer(c_int32_t), allocatable :: design(:)
  real(c_double), allocatable :: has_demand(:), roles(:), choices(:), diameters_m(:)
  real(c_double) :: cost, violation
  character(len=256) :: id

  if (command_argument_count() /= 1) call fail('usage: reinforce NETWORK')
  call read_network()
  allocate (has_demand(nodes), design(links), roles(links), choices(links), diameters_m(links))
  room([HYDROGEN_ROOM_SCENARIOS, HYDROGEN_ROOM_DRAWS, HYDROGEN_ROOM_CHOICES]) = [nodes, nodes, 1]
  call check(hydrogen_problem_size_with(skeleton, [0d0], 0, 0, [0d0], 0, room, size(room), bytes))
  call check(hydrogen_problem_init_with(reserve(problem_block), bytes, skeleton, [0d0], 0, 0, &
    [0d0], 0, room, size(room), problem))
  call check(hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_DEMAND_FACTOR, 1.3d0), problem)
  call check(hydrogen_problem_set_real(problem, HYDROGEN_SETTING_EFFORT, 0.02d0), problem)

  call check(hydrogen_problem_get_values(problem, HYDROGEN_LINK_ROLE, 1, links, roles))
  do link = 1, links
    if (nint(roles(link)) /= HYDROGEN_SIZED) cycle
    call check(hydrogen_problem_set_value(problem, HYDROGEN_LINK_CHOICES, link, &
      dble(HYDROGEN_CHOICE_KEEP + HYDROGEN_CHOICE_REPLACE + HYDROGEN_CHOICE_PARALLEL)), problem)
  end do
  call check(hydrogen_problem_get_values(problem, HYDROGEN_NODE_HAS_DEMAND, 1, nodes, has_demand))
  do node = 1, nodes
    if (nint(has_demand(node)) == 0) cycle
    call check(hydrogen_problem_add_scenario(problem, HYDROGEN_AT_EVERY_STEP, 1d0, 14d0, 14d0, &
      ieee_value(1d0, ieee_positive_inf), [node], [0.02d0], 1, [0], 0), problem)
  end do

  call check(hydrogen_search_size(problem, bytes))
  call check(hydrogen_search_init(reserve(search_block), bytes, problem, search))
  call check(hydrogen_worker_size(search, bytes))
  call check(hydrogen_worker_init(reserve(worker_block), bytes, search, worker))
  call check(hydrogen_search_run(search, worker, huge(1_c_int64_t), outcome), search)
  call check(hydrogen_search_get_real(search, HYDROGEN_SEARCH_VIOLATION, violation))
  if (violation > 0) call fail('no design keeps the limits')
  call check(hydrogen_search_get_real(search, HYDROGEN_SEARCH_COST, cost))
  print '(a, f0.2)', 'cost ', cost

  call check(hydrogen_search_get_design(search, design, links))
  call check(hydrogen_problem_get_sized_values(problem, HYDROGEN_OPTION_CHOICE, design, links, choices))
  call check(hydrogen_problem_get_sized_values(problem, HYDROGEN_OPTION_DIAMETER_M, design, links, &
    diameters_m))
  do link = 1, links
    if (nint(choices(link)) == HYDROGEN_CHOICE_KEEP) cycle
    call check(hydrogen_network_get_id(network, HYDROGEN_ITEM_LINK, link, id, len(id, c_size_t)))
    print '(a, 1x, a, 1x, i0)', &
      trim(merge('parallel', 'replace ', nint(choices(link)) == HYDROGEN_CHOICE_PARALLEL)), &
      hydrogen_trim(id), nint(1000 * diameters_m(link))
  end do

contains

  include 'example.inc'
end program
