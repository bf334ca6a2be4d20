% HydroGen: generate water distribution networks, solve them, and size their pipes at least cost.
%
%   hydrogen.build      - Compile the gateway, once.
%   hydrogen.read       - Read an .inp or GraphML file. Its help describes the network struct.
%   hydrogen.write      - Write one.
%   hydrogen.generate   - Make an artificial network.
%   hydrogen.metrics    - Measure a network's size and shape.
%   hydrogen.solve      - Find heads and flows over time.
%   hydrogen.fireflow   - Find the fire flow that is available at each hydrant.
%   hydrogen.outages    - Find what each link does when it is out of service.
%   hydrogen.optimize   - Find the cheapest pipe sizes. Its help describes the problem's options.
%   hydrogen.pareto     - Find the front of cost against resilience.
%   hydrogen.evaluate   - Judge many designs in one call.
%   hydrogen.apply      - Give a network the sizes of a design.
%   hydrogen.constants  - The constants of hydrogen.h.
